/* Doubts about a table's edges: a first row or column may be labels, and a last one totals. */
#ifndef PROTO_FORMAT_TABLE_EDGES_H
#define PROTO_FORMAT_TABLE_EDGES_H

#include "proto/format/table/view.h"

/* Warns where there is a doubt, and refuses where it is a strong one. An option that decides the point ends it. */
bool proto_review_edges(const proto_review *review);

/* A total may have no name at all. */
bool proto_names_total(const char *at, const char *end);

#endif
