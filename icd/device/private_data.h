/* VkPrivateDataSlot. The values hang on the objects, so that they end with them. */
#pragma once

#include "icd/device/device.h"

void private_data_free(struct device *device, struct object *object);
