/* The first thread that joins an operation runs the command, and the later ones help with its parallel loops. */
#include "icd/sync/deferred_operation.h"

#include <stdatomic.h>

#include "icd/debug/messenger.h"
#include "os/cpu.h"

struct deferred_operation {
    struct object object;
    struct team team;
    deferred_work *work;
    uint64_t arguments[16];
    atomic_bool needs_leader;
    _Atomic VkResult result; /* VK_NOT_READY until the work is done */
};

DEFINE_HANDLE(deferred_operation, VkDeferredOperationKHR)

VkResult tuff_CreateDeferredOperationKHR(VkDevice device, const VkAllocationCallbacks *allocator,
                                         VkDeferredOperationKHR *handle)
{
    struct deferred_operation *operation = object_create(device_from_handle(device), allocator, sizeof *operation);
    if (!operation)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    operation->team = TEAM_OF_VOLUNTEERS;
    *handle = deferred_operation_to_handle(operation);
    return VK_SUCCESS;
}

void tuff_DestroyDeferredOperationKHR(VkDevice device, VkDeferredOperationKHR handle,
                                      const VkAllocationCallbacks *allocator)
{
    object_destroy(device_from_handle(device), allocator, deferred_operation_from_handle(handle));
}

/* The caller's floating-point state must not change a structure's bits. */
static VkResult work_here(deferred_work *work, struct team *team, void *arguments)
{
    uint32_t callers_state = cpu_enter_float_state();
    VkResult result = work(team, arguments);
    cpu_restore_float_state(callers_state);
    return result;
}

VkResult deferred_operation_run(struct device *device, VkDeferredOperationKHR handle, deferred_work *work,
                                void *arguments, size_t size)
{
    struct deferred_operation *operation = deferred_operation_from_handle(handle);
    if (!operation)
        return debug_deliver_and_return(work_here(work, &(struct team){.pool = device->pool}, arguments));
    if (operation->result == VK_NOT_READY)
        return REFUSE(VK_ERROR_UNKNOWN, "a deferred operation is used again before it is complete");
    assert(size <= sizeof operation->arguments);
    memcpy(operation->arguments, arguments, size);
    operation->work = work;
    team_assemble(&operation->team);
    operation->result = VK_NOT_READY;
    operation->needs_leader = true;
    return VK_OPERATION_DEFERRED_KHR;
}

VkResult tuff_DeferredOperationJoinKHR(UNUSED VkDevice device, VkDeferredOperationKHR handle)
{
    struct deferred_operation *operation = deferred_operation_from_handle(handle);
    if (atomic_exchange(&operation->needs_leader, false)) {
        operation->result = work_here(operation->work, &operation->team, operation->arguments);
        team_dismiss(&operation->team);
    } else if (operation->result == VK_NOT_READY) {
        uint32_t callers_state = cpu_enter_float_state();
        team_volunteer(&operation->team);
        cpu_restore_float_state(callers_state);
    }
    return debug_deliver_and_return(operation->result == VK_NOT_READY ? VK_THREAD_DONE_KHR : VK_SUCCESS);
}

uint32_t tuff_GetDeferredOperationMaxConcurrencyKHR(VkDevice device, VkDeferredOperationKHR handle)
{
    return deferred_operation_from_handle(handle)->result == VK_NOT_READY ? pool_size(device_from_handle(device)->pool)
                                                                          : 0;
}

VkResult tuff_GetDeferredOperationResultKHR(UNUSED VkDevice device, VkDeferredOperationKHR handle)
{
    return deferred_operation_from_handle(handle)->result;
}
