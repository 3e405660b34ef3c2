# The scenes' pictures are hashed, so their shaders are checked in as SPIR-V. tools/scene_spirv.py compiles them.
scene_modules = files(
  'spirv/backdrop.frag.spv', 'spirv/blur.frag.spv', 'spirv/city.vert.spv', 'spirv/composite.frag.spv',
  'spirv/copy.frag.spv', 'spirv/downsample.frag.spv', 'spirv/expose.frag.spv', 'spirv/g_buffer.frag.spv',
  'spirv/gaussian.frag.spv', 'spirv/ink.frag.spv', 'spirv/lamp.frag.spv', 'spirv/lamp.vert.spv',
  'spirv/marker.frag.spv', 'spirv/matrix.comp.spv', 'spirv/mesh.frag.spv', 'spirv/mesh.vert.spv',
  'spirv/meshlet.mesh.spv',

  'spirv/meter.comp.spv', 'spirv/miniature.frag.spv', 'spirv/neon.frag.spv', 'spirv/neon.vert.spv',
  'spirv/night_composite.frag.spv', 'spirv/night_lamp.frag.spv', 'spirv/night_moon.frag.spv', 'spirv/particle.vert.spv',
  'spirv/path_leaf.rahit.spv', 'spirv/path_mesh.rchit.spv', 'spirv/path_sky.rmiss.spv', 'spirv/path_sphere.rchit.spv',
  'spirv/path_sphere.rint.spv', 'spirv/path_sun.rmiss.spv', 'spirv/paths.rgen.spv', 'spirv/plot.vert.spv',
  'spirv/raymarch.frag.spv', 'spirv/scan.comp.spv', 'spirv/shadows.comp.spv', 'spirv/standard.frag.spv',
  'spirv/stone.frag.spv', 'spirv/sun.frag.spv', 'spirv/terrain.frag.spv', 'spirv/terrain.tesc.spv',
  'spirv/terrain.tese.spv', 'spirv/terrain.vert.spv', 'spirv/tinted_texture.frag.spv', 'spirv/tunnel.frag.spv',
  'spirv/tunnel.vert.spv', 'spirv/ui.vert.spv', 'spirv/cooperative.comp.spv', 'spirv/blocked.comp.spv', 'spirv/quantized.comp.spv',
)

bench = executable('bench',
  files(
    'main.c', 'run_vulkan.c', 'scenes/compressed.c', 'scenes/deferred.c', 'scenes/forward.c', 'scenes/materials.c',
    'scenes/matrix.c', 'scenes/mesh.c', 'scenes/msaa.c', 'scenes/overdraw.c', 'scenes/particles.c', 'scenes/passes.c',
    'scenes/paths.c', 'scenes/plot.c', 'scenes/post.c', 'scenes/raymarch.c', 'scenes/rays.c', 'scenes/scan.c',
    'scenes/subpasses.c', 'scenes/terrain.c', 'scenes/transfer.c', 'scenes/ui.c', 'scenes/worlds.c',
    'scenes/cooperative.c', 'scenes/quantized.c',
  ),
  custom_target(output: 'shaders.c', input: demo_modules + scene_modules, command: embed_shaders),
  link_with: courtyard_library,
  dependencies: vulkan_support,
)

# A baseline for the ray tracing scenes, where Embree 4 or 3 is installed. It has no pkg-config file.
foreach major : ['4', '3']
  embree = cc.find_library('embree' + major, has_headers: 'embree@0@/rtcore.h'.format(major), required: false)
  if embree.found()
    executable('embree_bench',
      files('main.c', 'run_embree.c', 'scenes/worlds.c'),
      c_args: '-DEMBREE_MAJOR=' + major,
      dependencies: [vulkan_support, embree, threads],
    )
    break
  endif
endforeach
if not embree.found()
  # Never built. clang-tidy needs a compile command for every source, and this one is empty without Embree.
  static_library('embree_absent', 'run_embree.c', build_by_default: false)
endif

foreach isa, arguments : isa_arguments
  executable('fma_peak_' + isa, 'fma_peak.c', c_args: arguments + ['-O3'], dependencies: core)
endforeach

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
