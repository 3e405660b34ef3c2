# The scenes' pictures are hashed, so their shaders are checked in as SPIR-V. tools/scene_spirv.py compiles them.
scene_modules = files(
  'spirv/backdrop.frag.spv', 'spirv/blur.frag.spv', 'spirv/city.vert.spv', 'spirv/composite.frag.spv',
  'spirv/copy.frag.spv', 'spirv/downsample.frag.spv', 'spirv/expose.frag.spv', 'spirv/g_buffer.frag.spv',
  'spirv/gaussian.frag.spv', 'spirv/ink.frag.spv', 'spirv/lamp.frag.spv', 'spirv/lamp.vert.spv',
  'spirv/marker.frag.spv', 'spirv/matrix.comp.spv', 'spirv/mesh.frag.spv', 'spirv/mesh.vert.spv',
  'spirv/meter.comp.spv', 'spirv/miniature.frag.spv', 'spirv/neon.frag.spv', 'spirv/neon.vert.spv',
  'spirv/night_composite.frag.spv', 'spirv/night_lamp.frag.spv', 'spirv/night_moon.frag.spv', 'spirv/particle.vert.spv',
  'spirv/plot.vert.spv', 'spirv/raymarch.frag.spv', 'spirv/scan.comp.spv', 'spirv/standard.frag.spv',
  'spirv/stone.frag.spv', 'spirv/sun.frag.spv', 'spirv/terrain.frag.spv', 'spirv/terrain.tesc.spv',
  'spirv/terrain.tese.spv', 'spirv/terrain.vert.spv', 'spirv/tinted_texture.frag.spv', 'spirv/tunnel.frag.spv',
  'spirv/tunnel.vert.spv', 'spirv/ui.vert.spv',
)

bench = executable('bench',
  files(
    'main.c', 'scenes/compressed.c', 'scenes/deferred.c', 'scenes/forward.c', 'scenes/materials.c', 'scenes/matrix.c',
    'scenes/mesh.c', 'scenes/msaa.c', 'scenes/overdraw.c', 'scenes/particles.c', 'scenes/passes.c', 'scenes/plot.c',
    'scenes/post.c', 'scenes/raymarch.c', 'scenes/scan.c', 'scenes/subpasses.c', 'scenes/terrain.c',
    'scenes/transfer.c', 'scenes/ui.c',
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
