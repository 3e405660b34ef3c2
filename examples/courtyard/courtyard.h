/* A sunlit rotunda with physically based materials, for the demo and the benchmark. */
#pragma once

#include "support/mesh.h"

/* Makes the meshes, the textures and the shadow map. */
void courtyard_create(float aspect);

/* Set 0 of the shaders, as view.glsl declares it. */
const struct set *courtyard_view(void);

/* A pipeline for courtyard_draw_objects(). `fragment` gets its inputs from material.glsl. */
struct pipeline courtyard_pipeline_create(const struct pass *pass, const char *fragment);

/* A render pass of its own. */
void courtyard_draw_shadow_map(VkCommandBuffer commands);

void courtyard_draw_objects(VkCommandBuffer commands, const struct pipeline *pipeline);
