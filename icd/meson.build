# Built for plain x86-64: it runs before the CPU has been checked.
icd_sources = files(
  'backing.c',
  'barriers.c',
  'blit.c',
  'buffer.c',
  'buffer_view.c',
  'calibrated_timestamps.c',
  'capabilities.c',
  'clear.c',
  'command_buffer.c',
  'command_pool.c',
  'command_state.c',
  'copy.c',
  'debug_utils.c',
  'decode.c',
  'descriptor_binding.c',
  'descriptor_heap.c',
  'descriptor_pool.c',
  'descriptor_set.c',
  'descriptor_set_layout.c',
  'descriptor_template.c',
  'device.c',
  'device_memory.c',
  'device_queue.c',
  'draw.c',
  'dynamic_state.c',
  'event.c',
  'fence.c',
  'format_properties.c',
  'framebuffer.c',
  'graphics_pipeline.c',
  'host_image_copy.c',
  'host_wait.c',
  'image.c',
  'image_view.c',
  'instance.c',
  'loader_interface.c',
  'object.c',
  'physical_device.c',
  'pipeline.c',
  'pipeline_binary.c',
  'pipeline_cache.c',
  'pipeline_executable.c',
  'pipeline_feedback.c',
  'pipeline_layout.c',
  'pipeline_state.c',
  'private_data.c',
  'query_pool.c',
  'registry_tables.c',
  'render_pass.c',
  'render_pass_instance.c',
  'render_pass_legacy.c',
  'rendering.c',
  'sampler.c',
  'semaphore.c',
  'shader_module.c',
  'shader_object.c',
  'sparse.c',
  'state_values.c',
  'transfer_legacy.c',
  'wsi/surface.c',
  'wsi/swapchain.c',
  'ycbcr_conversion.c',
)

icd_registry = custom_target('registry',
  input: ['generate.py', vk_xml],
  output: ['registry.h', 'registry.c'],
  command: [python, '@INPUT@', '@OUTPUT@'],
)

icd_arguments = [
  '-DTUFF_VERSION="@0@"'.format(meson.project_version()),
  '-DTUFF_VERSION_NUMBER=VK_MAKE_API_VERSION(0,@0@)'.format(','.join(meson.project_version().split('.'))),
]

# Only the headers: the libraries are opened at run time.
xcb_headers = dependency('xcb-shm', required: false).partial_dependency(compile_args: true, includes: true)
if xcb_headers.found()
  icd_sources += files('wsi/xcb_surface.c')
  icd_arguments += '-DVK_USE_PLATFORM_XCB_KHR'
endif

icd_dependencies = []
icd_exports = meson.current_source_dir() / 'exports.map'
icd_library = static_library('icd', icd_sources, icd_registry,
  c_args: icd_arguments,
  dependencies: [core, xcb_headers],
)
