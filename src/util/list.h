/*
 * An intrusive, doubly linked list, such as a pool keeps its children in. The head is a plain pointer, which is NULL
 * for an empty list. Each link knows the pointer that points to it, so it can be removed without the head.
 */
#pragma once

#include <assert.h>
#include <stddef.h>

struct link {
    struct link *next;
    struct link **pointer_to_self; /* the head, or the previous link's `next` */
};

/* Inserts at the front. */
static inline void list_insert(struct link **first, struct link *link)
{
    *link = (struct link){*first, first};
    if (link->next)
        link->next->pointer_to_self = &link->next;
    *first = link;
}

/* Leaves `link->next` as it is, so a loop over the list may remove the link that it is at. */
static inline void list_remove(struct link *link)
{
    assert(*link->pointer_to_self == link);
    *link->pointer_to_self = link->next;
    if (link->next)
        link->next->pointer_to_self = link->pointer_to_self;
}
