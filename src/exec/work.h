/* Draws and dispatches as they are recorded. */
#pragma once

struct draw_command {
    int unused;
};
struct dispatch_command {
    int unused;
};
struct feedback_command {
    int unused;
};
