/* Sixty distinct pipelines, as an engine or a test suite meets them: each is created, drawn with once and waited for.
 */
#pragma once

#include "support/resources.h"

/* Makes all but the pipelines, and returns the image in which each gets a cell. */
const struct image *pipelines_prepare(void);

void pipelines_create_and_draw(void);
