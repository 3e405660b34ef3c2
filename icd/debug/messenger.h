/* VK_EXT_debug_utils. */
#pragma once

#include "icd/device/instance.h"

/* Copies the messengers that are chained to the create info. They start switched off. */
VkResult debug_chained_messengers_create(struct instance *instance, const VkInstanceCreateInfo *info);

/* The spec has them listen only while the instance is created or destroyed, and only its creation logs. */
void debug_chained_messengers_switch(struct instance *instance, bool is_on);

void debug_chained_messengers_destroy(struct instance *instance);
