/* The second half of a build, and all of an update. */
#pragma once

#include "ray/geometry.h"

/* Given the tree's links and IDs, writes its leaves and all its boxes. */
void refit_structure(struct team *team, struct ray_structure *structure, const struct geometries *geometries);
