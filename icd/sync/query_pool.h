/* What the rest of the API layer needs of queries. */
#pragma once

struct command_buffer;

/* Reports and ends the queries that a recording has left active. */
void query_end_all(struct command_buffer *commands);
