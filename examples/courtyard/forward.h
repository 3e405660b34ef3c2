/* Renders the courtyard in two passes: the shadow map, then the lit objects and the sky. */
#pragma once

#include "support/resources.h"

/* Returns the image that the frames go to. */
struct image forward_create(uint32_t width, uint32_t height, VkSampleCountFlagBits samples);

void forward_record_frame(VkCommandBuffer commands);
