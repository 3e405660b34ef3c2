/* VK_EXT_debug_utils: messengers, which also receive the driver's log, and object names. */
#include "icd/debug/messenger.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "icd/pipeline/pipeline.h"
#include "os/thread.h"
#include "util/list.h"

struct messenger {
    struct object object;
    struct link link;
    const struct instance *instance;
    VkDebugUtilsMessengerCreateInfoEXT info;
};

DEFINE_HANDLE(messenger, VkDebugUtilsMessengerEXT)

/*
 * A line of the log belongs to no instance, so the messengers of all instances are in one list. The lock is held during
 * callbacks, and is recursive in case a callback causes another message.
 */
static struct link *messengers;
static pthread_mutex_t messengers_lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

struct held_line {
    struct held_line *next;
    char text[];
};

/*
 * The lines of the driver's threads, newest first. Such a thread may outlive its device and instance, and must never
 * wait for a callback, so the list belongs to the process and has no lock.
 */
static struct held_line *_Atomic held_lines;

void debug_call_messengers(const struct instance *instance, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                           VkDebugUtilsMessageTypeFlagsEXT types, const VkDebugUtilsMessengerCallbackDataEXT *data)
{
    pthread_mutex_lock(&messengers_lock);
    for (const struct link *link = messengers; link; link = link->next) {
        const struct messenger *messenger = CONTAINER_OF(link, struct messenger, link);
        const VkDebugUtilsMessengerCreateInfoEXT *info = &messenger->info;
        if ((!instance || instance == messenger->instance) && (info->messageSeverity & severity) &&
            (info->messageType & types))
            info->pfnUserCallback(severity, types, data, info->pUserData);
    }
    pthread_mutex_unlock(&messengers_lock);
}

/* Log lines are sent as warnings. Many programs abort on an error, and a failed call has its VkResult anyway. */
static void deliver_line(const char *line)
{
    VkDebugUtilsMessengerCallbackDataEXT data = {VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
                                                 .pMessageIdName = "tuff", .pMessage = line};
    debug_call_messengers(NULL, VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
                          VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT, &data);
}

void debug_deliver_messages(void)
{
    if (LIKELY(!held_lines))
        return;
    pthread_mutex_lock(&messengers_lock);
    struct held_line *oldest = NULL;
    for (struct held_line *line = atomic_exchange(&held_lines, NULL), *older; line; line = older) {
        older = line->next;
        line->next = oldest;
        oldest = line;
    }
    for (struct held_line *line = oldest, *newer; line; line = newer) {
        newer = line->next;
        deliver_line(line->text);
        free(line);
    }
    pthread_mutex_unlock(&messengers_lock);
}

/* Without memory, the line is on standard error only. */
static void hold_line(const char *text)
{
    size_t size = strlen(text) + 1;
    struct held_line *line = malloc(sizeof *line + size);
    if (!line)
        return;
    memcpy(line->text, text, size);
    line->next = held_lines;
    while (!atomic_compare_exchange_weak(&held_lines, &line->next, line))
        ;
}

static void forward_log_line(const char *line)
{
    if (thread_is_ours()) {
        hold_line(line);
    } else {
        debug_deliver_messages();
        deliver_line(line);
    }
}

/* The held lines go first, so a messenger hears all that was logged while it was on, and nothing older. */
static void switch_messenger(struct messenger *messenger, bool is_on)
{
    pthread_mutex_lock(&messengers_lock);
    debug_deliver_messages();
    if (is_on)
        list_insert(&messengers, &messenger->link);
    else
        list_remove(&messenger->link);
    log_set_listener(messengers ? forward_log_line : NULL);
    pthread_mutex_unlock(&messengers_lock);
}

VkResult tuff_CreateDebugUtilsMessengerEXT(VkInstance instance_handle, const VkDebugUtilsMessengerCreateInfoEXT *info,
                                           const VkAllocationCallbacks *allocator, VkDebugUtilsMessengerEXT *handle)
{
    const struct instance *instance = instance_from_handle(instance_handle);
    struct messenger *messenger = object_alloc(allocator_or(allocator, &instance->allocator), sizeof *messenger,
                                               VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    if (!messenger)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    messenger->instance = instance;
    messenger->info = *info;
    switch_messenger(messenger, true);
    *handle = messenger_to_handle(messenger);
    return VK_SUCCESS;
}

void tuff_DestroyDebugUtilsMessengerEXT(VkInstance instance, VkDebugUtilsMessengerEXT handle,
                                        const VkAllocationCallbacks *allocator)
{
    struct messenger *messenger = messenger_from_handle(handle);
    if (messenger)
        switch_messenger(messenger, false);
    host_free(allocator_or(allocator, &instance_from_handle(instance)->allocator), messenger);
}

static bool is_messenger_info(const VkBaseOutStructure *link)
{
    return link->sType == VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT;
}

VkResult debug_chained_messengers_create(struct instance *instance, const VkInstanceCreateInfo *info)
{
    uint32_t count = 0;
    for_each_in_chain(link, info)
        count += is_messenger_info(link);
    if (!count)
        return VK_SUCCESS;
    instance->chained_messengers =
        host_alloc(&instance->allocator, count * sizeof(struct messenger), VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE);
    if (!instance->chained_messengers)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for_each_in_chain(link, info)
        if (is_messenger_info(link))
            instance->chained_messengers[instance->chained_messenger_count++] =
                (struct messenger){.instance = instance, .info = *(const VkDebugUtilsMessengerCreateInfoEXT *)link};
    return VK_SUCCESS;
}

void debug_chained_messengers_switch(struct instance *instance, bool is_on)
{
    for (uint32_t i = 0; i < instance->chained_messenger_count; i++)
        switch_messenger(&instance->chained_messengers[i], is_on);
}

void debug_messengers_finish(struct instance *instance)
{
    pthread_mutex_lock(&messengers_lock);
    for (struct link *link = messengers, *next; link; link = next) {
        next = link->next;
        struct messenger *messenger = CONTAINER_OF(link, struct messenger, link);
        if (messenger->instance == instance)
            switch_messenger(messenger, false);
    }
    pthread_mutex_unlock(&messengers_lock);
    host_free(&instance->allocator, instance->chained_messengers);
}

void tuff_SubmitDebugUtilsMessageEXT(VkInstance instance, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                     VkDebugUtilsMessageTypeFlagsEXT types,
                                     const VkDebugUtilsMessengerCallbackDataEXT *data)
{
    debug_call_messengers(instance_from_handle(instance), severity, types, data);
}

/* A handle of these types may be the loader's or a layer's object rather than ours, so no name is written to it. */
static bool may_be_foreign(VkObjectType type)
{
    switch (type) {
    case VK_OBJECT_TYPE_UNKNOWN:
    case VK_OBJECT_TYPE_INSTANCE:
    case VK_OBJECT_TYPE_PHYSICAL_DEVICE:
    case VK_OBJECT_TYPE_SURFACE_KHR:
    case VK_OBJECT_TYPE_DISPLAY_KHR:
    case VK_OBJECT_TYPE_DISPLAY_MODE_KHR:
    case VK_OBJECT_TYPE_DEBUG_REPORT_CALLBACK_EXT:
    case VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT:
    case VK_OBJECT_TYPE_VALIDATION_CACHE_EXT: return true;
    default: return false;
    }
}

VkResult tuff_SetDebugUtilsObjectNameEXT(UNUSED VkDevice device, const VkDebugUtilsObjectNameInfoEXT *info)
{
    struct object *object;
    memcpy((void *)&object, &info->objectHandle, sizeof info->objectHandle);
    if (!object || may_be_foreign(info->objectType))
        return VK_SUCCESS;
    object_set_name(object, info->pObjectName);
    if (info->objectType == VK_OBJECT_TYPE_PIPELINE)
        pipeline_name_shaders(pipeline_from_handle((VkPipeline)object));
    else if (info->objectType == VK_OBJECT_TYPE_SHADER_EXT)
        shader_object_name_shader((VkShaderEXT)object);
    return VK_SUCCESS;
}

/* Tags and these labels are meant for tools and layers. The labels that the driver does use are in names.c. */
VkResult tuff_SetDebugUtilsObjectTagEXT(UNUSED VkDevice device, UNUSED const VkDebugUtilsObjectTagInfoEXT *info)
{
    return VK_SUCCESS;
}

void tuff_QueueBeginDebugUtilsLabelEXT(UNUSED VkQueue queue, UNUSED const VkDebugUtilsLabelEXT *label)
{
}

void tuff_QueueEndDebugUtilsLabelEXT(UNUSED VkQueue queue)
{
}

void tuff_QueueInsertDebugUtilsLabelEXT(UNUSED VkQueue queue, UNUSED const VkDebugUtilsLabelEXT *label)
{
}

void tuff_CmdInsertDebugUtilsLabelEXT(UNUSED VkCommandBuffer commands, UNUSED const VkDebugUtilsLabelEXT *label)
{
}
