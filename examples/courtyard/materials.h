/* The courtyard's textures. */
#pragma once

#include "support/descriptors.h"

enum material { MATERIAL_PAVING, MATERIAL_MARBLE, MATERIAL_HAMMERED, MATERIAL_GLAZE, MATERIAL_COUNT };

/* Set 1 of the shaders, as material.glsl declares it. */
struct set material_create(enum material material);
