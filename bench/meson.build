bench_shaders = files(
  'shaders/blur.frag', 'shaders/city.vert', 'shaders/composite.frag', 'shaders/g_buffer.frag', 'shaders/lamp.frag',
  'shaders/lamp.vert', 'shaders/matrix.comp', 'shaders/mesh.frag', 'shaders/mesh.vert', 'shaders/particle.vert',
  'shaders/raymarch.frag', 'shaders/scan.comp', 'shaders/sun.frag', 'shaders/tinted_texture.frag', 'shaders/ui.vert',
  'shaders/terrain.frag', 'shaders/terrain.tesc', 'shaders/terrain.tese', 'shaders/terrain.vert',
  'shaders/stone.frag',
)

bench = executable('bench',
  files(
    'main.c', 'scenes/deferred.c', 'scenes/forward.c', 'scenes/matrix.c', 'scenes/mesh.c', 'scenes/msaa.c',
    'scenes/particles.c', 'scenes/raymarch.c', 'scenes/scan.c', 'scenes/terrain.c', 'scenes/transfer.c',
    'scenes/overdraw.c', 'scenes/ui.c',
  ),
  custom_target(
    output: 'shaders.c',
    input: glsl.process(support_shaders, courtyard_shaders, bench_shaders),
    command: embed_shaders,
  ),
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
