/* VkPrivateDataSlot. The values are stored with the objects, so that they are freed with them. */
#pragma once

#include "icd/device/device.h"

/* Frees all values of an object that is being destroyed. */
void private_data_free(struct device *device, struct object *object);
