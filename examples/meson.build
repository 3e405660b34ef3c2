# Ordinary Vulkan programs: they see nothing of the driver's source, and reach it through the loader.

# By its full name, which libvulkan1 provides without libvulkan-dev.
loader = declare_dependency(link_args: '-l:libvulkan.so.1', dependencies: khronos_headers)
support_dependencies = [loader, dependency('libpng'), libm]

support_sources = files(
  'support/acceleration.c', 'support/descriptors.c', 'support/gpu.c', 'support/mesh.c', 'support/pass.c',
  'support/picture.c', 'support/pipeline.c', 'support/pipeline_cache.c', 'support/portable_math.c',
  'support/procedural.c', 'support/ray_pipeline.c', 'support/resources.c', 'support/surfaces.c', 'support/timing.c',
  'support/vectors.c',
)
support_library = static_library('support', support_sources, dependencies: support_dependencies)
vulkan_support = declare_dependency(
  link_with: support_library,
  include_directories: include_directories('.'),
  dependencies: support_dependencies,
)

# A program passes its shaders through `glsl`, and the results through `embed_shaders`.
glslang = find_program('glslangValidator')
glsl = generator(glslang,
  output: '@PLAINNAME@.spv',
  depfile: '@PLAINNAME@.d',
  arguments: [
    '--quiet', '--target-env', 'vulkan1.1', '-I' + meson.current_source_dir(),
    '--depfile', '@DEPFILE@', '-o', '@OUTPUT@', '@EXTRA_ARGS@', '@INPUT@',
  ],
)
embed_shaders = [python, files('support/embed_shaders.py'), '@OUTPUT@', '@INPUT@']
support_shaders = files('support/fullscreen.vert')

courtyard_library = static_library('courtyard',
  files('courtyard/courtyard.c', 'courtyard/forward.c', 'courtyard/materials.c'),
  dependencies: vulkan_support,
)

# The demo's picture is hashed, so its shaders are checked in as SPIR-V. tools/scene_spirv.py compiles them.
demo_modules = files(
  'spirv/forward.frag.spv', 'spirv/fullscreen.vert.spv', 'spirv/object.vert.spv', 'spirv/shadow.vert.spv',
  'spirv/sky.frag.spv',
)

demo = executable('demo',
  'demo.c',
  custom_target(output: 'shaders.c', input: demo_modules, command: embed_shaders),
  link_with: courtyard_library,
  dependencies: vulkan_support,
)

reflections_modules = files('spirv/camera.rgen.spv', 'spirv/nothing.rmiss.spv', 'spirv/surface.rchit.spv')

reflections = executable('reflections',
  'reflections/main.c',
  custom_target(output: 'reflections_shaders.c', input: reflections_modules, command: embed_shaders),
  dependencies: vulkan_support,
)
