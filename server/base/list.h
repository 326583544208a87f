/* A circular, doubly linked list whose links are members of its items. */
#ifndef SERVER_BASE_LIST_H
#define SERVER_BASE_LIST_H

#include <stdbool.h>
#include <stddef.h>

typedef struct list {
    struct list *previous, *next;
} list;

#define CONTAINER_OF(pointer, type, member) ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

/* The body may remove the link that it is given, and no other. */
#define LIST_EACH(link, head)                                                         \
    for (list * (link) = (head)->next, *link##_next = (link)->next; (link) != (head); \
         (link) = link##_next, link##_next = (link)->next)

static inline void list_init(list *head)
{
    head->previous = head->next = head;
}

static inline bool list_is_empty(const list *head)
{
    return head->next == head;
}

static inline void list_append(list *head, list *link)
{
    *link = (list){.previous = head->previous, .next = head};
    head->previous->next = link;
    head->previous = link;
}

/* Leaves the link as an empty list, so removing it again is harmless. */
static inline void list_remove(list *link)
{
    link->previous->next = link->next;
    link->next->previous = link->previous;
    list_init(link);
}

#endif
