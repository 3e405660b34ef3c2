/* What fragment code must know of the attachments that it draws to. */
#pragma once

#include "abi/limits.h"
#include "image/format.h"

struct render_targets {
    format_id formats[ATTACHMENT_COUNT]; /* single-plane; 0: unused */
    uint32_t view_mask;
};
