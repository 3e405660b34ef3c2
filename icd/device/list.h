/* The list in which a pool keeps its children. */
#pragma once

#include <stddef.h>

struct link {
    struct link *next;
    struct link **pointer_to_self;
};

static inline void list_insert(struct link **first, struct link *link)
{
    *link = (struct link){*first, first};
    if (link->next)
        link->next->pointer_to_self = &link->next;
    *first = link;
}

static inline void list_remove(struct link *link)
{
    *link->pointer_to_self = link->next;
    if (link->next)
        link->next->pointer_to_self = link->pointer_to_self;
}
