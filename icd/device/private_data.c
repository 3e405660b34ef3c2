/* Private data slots. Each object has a list of its values, keyed by the slot's number. */
#include "icd/device/private_data.h"

/* A slot's number is never reused, so destroying a slot need not look for its values: nothing can reach them. */
struct private_data_slot {
    struct object object;
    uint64_t number;
};

DEFINE_HANDLE(private_data_slot, VkPrivateDataSlot)

struct private_datum {
    struct private_datum *next;
    uint64_t slot_number, value;
};

VkResult tuff_CreatePrivateDataSlot(VkDevice device_handle, UNUSED const VkPrivateDataSlotCreateInfo *info,
                                    const VkAllocationCallbacks *allocator, VkPrivateDataSlot *handle)
{
    struct device *device = device_from_handle(device_handle);
    struct private_data_slot *slot = object_create(device, allocator, sizeof *slot);
    if (!slot)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    slot->number = device->private_data_slot_count++;
    *handle = private_data_slot_to_handle(slot);
    return VK_SUCCESS;
}

void tuff_DestroyPrivateDataSlot(VkDevice device, VkPrivateDataSlot slot, const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, private_data_slot_from_handle(slot));
}

/*
 * Returns the pointer to the object's value for the slot or, if it has none, the NULL pointer that ends its list. The
 * caller holds private_data_lock.
 */
static struct private_datum **find_link(uint64_t object_handle, VkPrivateDataSlot slot)
{
    struct object *object;
    memcpy((void *)&object, &object_handle, sizeof object_handle);
    struct private_datum **link = &object->private_data;
    while (*link && (*link)->slot_number != private_data_slot_from_handle(slot)->number)
        link = &(*link)->next;
    return link;
}

VkResult tuff_SetPrivateData(VkDevice device_handle, UNUSED VkObjectType type, uint64_t object, VkPrivateDataSlot slot,
                             uint64_t value)
{
    struct device *device = device_from_handle(device_handle);
    pthread_mutex_lock(&device->private_data_lock);
    struct private_datum **link = find_link(object, slot);
    if (!*link)
        *link = host_alloc(&device->allocator, sizeof **link, VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    struct private_datum *datum = *link;
    if (datum) {
        datum->slot_number = private_data_slot_from_handle(slot)->number;
        datum->value = value;
    }
    pthread_mutex_unlock(&device->private_data_lock);
    return datum ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

void tuff_GetPrivateData(VkDevice device_handle, UNUSED VkObjectType type, uint64_t object, VkPrivateDataSlot slot,
                         uint64_t *value)
{
    struct device *device = device_from_handle(device_handle);
    pthread_mutex_lock(&device->private_data_lock);
    const struct private_datum *datum = *find_link(object, slot);
    *value = datum ? datum->value : 0;
    pthread_mutex_unlock(&device->private_data_lock);
}

void private_data_free(struct device *device, struct object *object)
{
    while (object->private_data) {
        struct private_datum *datum = object->private_data;
        object->private_data = datum->next;
        host_free(&device->allocator, datum);
    }
}
