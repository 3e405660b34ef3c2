/* Runs command lists for one queue. */
#pragma once

#include "exec/command.h"

struct executor;

struct executor *executor_create(struct pool *pool, struct timeline_domain *domain);
void executor_destroy(struct executor *executor);

/* A suspended pass stays open from one list to the next. A command that cannot be run loses the device. */
void executor_run(struct executor *executor, const struct command *commands);
