/* The commands that dispatch compute work. */
#include "icd/command/command_buffer.h"
#include "icd/command/misuse.h"

static void record_dispatch(VkCommandBuffer handle, struct dispatch_command dispatch)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    dispatch.program = commands->state.compute_program;
    dispatch.bindings = command_state_for_dispatch(commands);
    if (dispatch.bindings)
        RECORD_COMMAND(commands, DISPATCH, dispatch);
}

void tuff_CmdDispatchBase(VkCommandBuffer commands, uint32_t base_x, uint32_t base_y, uint32_t base_z, uint32_t x,
                          uint32_t y, uint32_t z)
{
    record_dispatch(commands, (struct dispatch_command){.base = {base_x, base_y, base_z}, .grid = {x, y, z}});
}

void tuff_CmdDispatch(VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z)
{
    tuff_CmdDispatchBase(commands, 0, 0, 0, x, y, z);
}

void tuff_CmdDispatchIndirect2KHR(VkCommandBuffer commands, const VkDispatchIndirect2InfoKHR *info)
{
    struct span grid = misuse_check_addresses(API_CALL(commands, "vkCmdDispatchIndirect2KHR"), info->addressRange,
                                              sizeof(VkDispatchIndirectCommand));
    if (grid.bytes)
        record_dispatch(commands, (struct dispatch_command){.indirect_grid = (const uint32_t *)grid.bytes});
}
