/* The commands that trace rays. */
#include "icd/command/command_buffer.h"
#include "icd/command/misuse.h"
#include "icd/pipeline/ray_pipeline.h"

static void record_launch(VkCommandBuffer handle, struct launch_command launch)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    struct ray_pipeline *pipeline = commands->state.ray_pipeline;
    launch.bindings = command_state_for_launch(commands);
    if (!launch.bindings)
        return;
    launch.linkage = &pipeline->linkage;
    launch.programs = pipeline->programs;
    launch.program_count = pipeline->shader_count;
    RECORD_COMMAND(commands, LAUNCH_RAYS, launch);
}

static VkTraceRaysIndirectCommand2KHR with_tables(const VkStridedDeviceAddressRegionKHR *generation,
                                                  const VkStridedDeviceAddressRegionKHR *miss,
                                                  const VkStridedDeviceAddressRegionKHR *hit,
                                                  const VkStridedDeviceAddressRegionKHR *callable, VkExtent3D size)
{
    return (VkTraceRaysIndirectCommand2KHR){generation->deviceAddress,
                                            generation->size,
                                            miss->deviceAddress,
                                            miss->size,
                                            miss->stride,
                                            hit->deviceAddress,
                                            hit->size,
                                            hit->stride,
                                            callable->deviceAddress,
                                            callable->size,
                                            callable->stride,
                                            size.width,
                                            size.height,
                                            size.depth};
}

static bool check_address(struct api_call call, VkDeviceAddress address)
{
    return address || misuse_report(call, "the arguments are at address 0");
}

void tuff_CmdTraceRaysKHR(VkCommandBuffer commands, const VkStridedDeviceAddressRegionKHR *generation,
                          const VkStridedDeviceAddressRegionKHR *miss, const VkStridedDeviceAddressRegionKHR *hit,
                          const VkStridedDeviceAddressRegionKHR *callable, uint32_t width, uint32_t height,
                          uint32_t depth)
{
    record_launch(commands, (struct launch_command){.arguments = with_tables(generation, miss, hit, callable,
                                                                             (VkExtent3D){width, height, depth})});
}

void tuff_CmdTraceRaysIndirectKHR(VkCommandBuffer commands, const VkStridedDeviceAddressRegionKHR *generation,
                                  const VkStridedDeviceAddressRegionKHR *miss,
                                  const VkStridedDeviceAddressRegionKHR *hit,
                                  const VkStridedDeviceAddressRegionKHR *callable, VkDeviceAddress size)
{
    if (check_address(API_CALL(commands, "vkCmdTraceRaysIndirectKHR"), size))
        record_launch(commands, (struct launch_command){
                                    .arguments = with_tables(generation, miss, hit, callable, (VkExtent3D){0}),
                                    .indirect_size = host_address(size)});
}

void tuff_CmdTraceRaysIndirect2KHR(VkCommandBuffer commands, VkDeviceAddress arguments)
{
    if (check_address(API_CALL(commands, "vkCmdTraceRaysIndirect2KHR"), arguments))
        record_launch(commands, (struct launch_command){.indirect_arguments = host_address(arguments)});
}

/* A thread's shader stack grows as deep as its calls go, so any size is honoured without being known beforehand. */
void tuff_CmdSetRayTracingPipelineStackSizeKHR(UNUSED VkCommandBuffer commands, UNUSED uint32_t size)
{
}
