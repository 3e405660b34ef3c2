/* The debug messengers that an application chains to VkInstanceCreateInfo. */
#pragma once

#include "icd/device/instance.h"

/* Copies the messengers that are chained to the create info. They start switched off. */
VkResult debug_chained_messengers_create(struct instance *instance, const VkInstanceCreateInfo *info);

/*
 * Turns the chained messengers on or off. They may be called only during vkCreateInstance and vkDestroyInstance
 * (Vulkan, "Instances"), and of those two only the first logs anything.
 */
void debug_chained_messengers_switch(struct instance *instance, bool is_on);

void debug_chained_messengers_destroy(struct instance *instance);
