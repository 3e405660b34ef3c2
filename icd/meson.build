# Built for any CPU of the architecture: it runs before the CPU has been checked.
icd_sources = files(
  'command/absent_state.c', 'command/barriers.c', 'command/blit.c', 'command/clear.c', 'command/command_buffer.c',
  'command/command_pool.c', 'command/command_state.c', 'command/copy.c', 'command/dispatch.c', 'command/draw.c',
  'command/dynamic_state.c', 'command/launch.c', 'command/misuse.c', 'command/structures.c',
  'command/transfer_legacy.c', 'command/transform_feedback.c',
  'debug/marker.c', 'debug/memory_report.c', 'debug/messenger.c', 'debug/names.c', 'debug/poison.c',
  'command/buffer_legacy.c', 'command/copy_indirect.c',
  'command/execution_set.c', 'command/generated.c', 'command/generator.c', 'command/tokens.c',
  'descriptor/binding.c', 'descriptor/heap.c', 'descriptor/pipeline_layout.c', 'descriptor/pool.c', 'descriptor/set.c',
  'descriptor/set_layout.c', 'descriptor/template.c',
  'descriptor/buffer.c',
  'device/device.c', 'device/extensions.c', 'device/features.c', 'device/format_properties.c', 'device/instance.c',
  'device/faults.c',
  'device/limits.c', 'device/loader_interface.c', 'device/object.c', 'device/physical_device.c',
  'device/cooperative_matrices.c', 'device/private_data.c', 'device/properties.c', 'device/registry_tables.c',
  'device/sse4_driver.c',
  'pass/framebuffer.c', 'pass/render_pass.c', 'pass/render_pass_instance.c', 'pass/render_pass_legacy.c',
  'pass/rendering.c', 'pass/shading_rates.c',
  'pipeline/binary.c', 'pipeline/cache.c', 'pipeline/executable.c', 'pipeline/feedback.c', 'pipeline/graphics.c',
  'pipeline/pipeline.c', 'pipeline/shader_module.c', 'pipeline/shader_object.c', 'pipeline/state_values.c',
  'pipeline/ray_pipeline.c', 'pipeline/static_state.c',
  'resource/backing.c', 'resource/buffer.c', 'resource/buffer_view.c', 'resource/compressed.c', 'resource/device_memory.c',
  'resource/host_image_copy.c', 'resource/image.c', 'resource/image_view.c', 'resource/sampler.c', 'resource/sparse.c',
  'resource/acceleration_structure.c', 'resource/memory_heap.c', 'resource/ycbcr_conversion.c',
  'resource/memory_mapping.c', 'resource/replay.c', 'resource/sparse_binds.c', 'resource/sparse_queries.c',
  'sync/calibrated_timestamps.c', 'sync/event.c', 'sync/fence.c', 'sync/host_wait.c', 'sync/query_pool.c',
  'sync/deferred_operation.c', 'sync/queue.c', 'sync/semaphore.c', 'sync/sync_object.c',
)

icd_registry = custom_target('registry',
  input: ['generate.py', vk_xml],
  output: ['registry.h', 'registry.c'],
  command: [python, '@INPUT@', '@OUTPUT@'],
)

icd_arguments = [
  '-DTUFF_PIXEL_REVISION="@0@"'.format(pixel_revision),
  '-DTUFF_VERSION="@0@"'.format(meson.project_version()),
  '-DTUFF_VERSION_NUMBER=VK_MAKE_API_VERSION(0,@0@)'.format(','.join(meson.project_version().split('.'))),
]

subdir('wsi')

# API headers are included as icd/..., so that icd/pipeline and src/pipeline cannot be confused.
icd_headers = declare_dependency(include_directories: include_directories('..'), sources: icd_registry[0])
icd_exports = meson.current_source_dir() / 'exports.map'
icd_library = static_library('icd', icd_sources, wsi_sources, icd_registry,
  c_args: icd_arguments,
  dependencies: [core, icd_headers, wsi_headers],
)
