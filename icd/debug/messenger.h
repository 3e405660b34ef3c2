/* Debug messengers: when they hear the driver's log, and those that are chained to VkInstanceCreateInfo. */
#pragma once

#include "icd/device/instance.h"

/*
 * A messenger may be called only inside a Vulkan call, on its thread (Vulkan, "Debug Messengers"). So the lines that
 * the driver's own threads log are held, and this passes them on. Entry points that start work on those threads, or ask
 * for its state, call it last, with no lock held. It costs one load if nothing is held.
 */
void debug_deliver_messages(void);

static inline VkResult debug_deliver_and_return(VkResult result)
{
    debug_deliver_messages();
    return result;
}

/* Passes a message to the messengers that want it: those of `instance`, or those of all instances if it is NULL. */
void debug_call_messengers(const struct instance *instance, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                           VkDebugUtilsMessageTypeFlagsEXT types, const VkDebugUtilsMessengerCallbackDataEXT *data);

/* Copies the messengers that are chained to the create info. They start switched off. */
VkResult debug_chained_messengers_create(struct instance *instance, const VkInstanceCreateInfo *info);

/*
 * Turns the chained messengers on or off. They may be called only during vkCreateInstance and vkDestroyInstance
 * (Vulkan, "Instances"), and of those two only the first logs anything.
 */
void debug_chained_messengers_switch(struct instance *instance, bool is_on);

/* Frees the chained messengers, and switches off any others of the instance that the application has leaked. */
void debug_messengers_finish(struct instance *instance);
