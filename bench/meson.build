# The scenes' pictures are hashed, so their shaders are checked in as SPIR-V. tools/scene_spirv.py compiles them.
scene_modules = files(
  'spirv/blur.frag.spv', 'spirv/city.vert.spv', 'spirv/composite.frag.spv', 'spirv/g_buffer.frag.spv',
  'spirv/lamp.frag.spv', 'spirv/lamp.vert.spv', 'spirv/matrix.comp.spv', 'spirv/mesh.frag.spv', 'spirv/mesh.vert.spv',
  'spirv/particle.vert.spv', 'spirv/raymarch.frag.spv', 'spirv/scan.comp.spv', 'spirv/stone.frag.spv',
  'spirv/sun.frag.spv', 'spirv/terrain.frag.spv', 'spirv/terrain.tesc.spv', 'spirv/terrain.tese.spv',
  'spirv/terrain.vert.spv', 'spirv/tinted_texture.frag.spv', 'spirv/ui.vert.spv',
)

bench = executable('bench',
  files(
    'main.c', 'scenes/deferred.c', 'scenes/forward.c', 'scenes/matrix.c', 'scenes/mesh.c', 'scenes/msaa.c',
    'scenes/particles.c', 'scenes/raymarch.c', 'scenes/scan.c', 'scenes/terrain.c', 'scenes/transfer.c',
    'scenes/overdraw.c', 'scenes/ui.c',
  ),
  custom_target(output: 'shaders.c', input: demo_modules + scene_modules, command: embed_shaders),
  link_with: courtyard_library,
  dependencies: vulkan_support,
)

executable('agreement', 'agreement.c', dependencies: vulkan_support)
executable('compile', 'compile.c', dependencies: vulkan_support)

creation_shaders = files(
  'creation/effect.frag', 'creation/material.frag', 'creation/material.vert', 'creation/speck.vert',
  'creation/triangle.frag',
)
executable('creation_bench',
  files('creation/main.c', 'creation/pipelines.c'),
  custom_target(
    output: 'creation_shaders.c',
    input: glsl.process(support_shaders, creation_shaders),
    command: embed_shaders,
  ),
  dependencies: vulkan_support,
)
