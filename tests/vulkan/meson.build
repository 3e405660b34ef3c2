# A group is a file of cases, and a test of its own.
case_groups = [
  'blending', 'clears', 'clipping', 'compute', 'coverage', 'depth_stencil', 'draws', 'identity', 'interpolation',
  'known_faults', 'multisampling', 'points_lines', 'sampling', 'subgroups', 'synchronization', 'transfers',
  'advanced_blending',
  'compressed',
  'cubes', 'layers', 'queries', 'tessellation', 'transform_feedback',
]

case_shaders = files(
  'shaders/alpha_depth.frag', 'shaders/atomics.comp', 'shaders/control_flow.comp', 'shaders/exchange.comp',
  'shaders/facing.frag', 'shaders/flat.frag', 'shaders/frag_coord.frag', 'shaders/guarded_division.comp',
  'shaders/guarded_index.comp', 'shaders/half_storage.comp', 'shaders/holes.frag', 'shaders/instanced.vert',
  'shaders/invocation_ids.comp', 'shaders/last_words.comp', 'shaders/linear.frag', 'shaders/long_loop.comp',
  'shaders/maths.comp', 'shaders/plain.vert', 'shaders/pushed.frag', 'shaders/pushed.vert', 'shaders/relay.comp',
  'shaders/sample.frag', 'shaders/sized.vert', 'shaders/slopes.frag', 'shaders/smooth.frag', 'shaders/sort.comp',
  'shaders/subgroups.comp', 'shaders/turn_image.comp', 'shaders/uniform.frag', 'shaders/uniform.vert',
  'shaders/fetch.frag',
  'shaders/store_blocks.comp',
  'shaders/bars.geom', 'shaders/bent_grid.tese', 'shaders/captured.vert', 'shaders/cube.frag', 'shaders/held.comp',
  'shaders/levels.tesc', 'shaders/ones.frag', 'shaders/quad_points.tese', 'shaders/triangle_points.tese',
  'shaders/views.frag', 'shaders/views.vert',
)

case_sources = files(
  'canvas.c', 'dispatch.c', 'harness.c', 'model.c', 'pixels.c', 'query_pools.c', 'shapes.c', 'submission.c',
  'targets.c',
)
foreach group : case_groups
  case_sources += files(group + '.c')
endforeach

cases = executable('cases',
  case_sources,
  custom_target(output: 'shaders.c', input: glsl.process(support_shaders, case_shaders), command: embed_shaders),
  dependencies: [vulkan_support, cmocka, dependency('libxxhash')],
)

# The checked-in manifest, pointed at this build directory.
configure_file(
  input: meson.project_source_root() / 'icd.json',
  output: 'icd.json',
  command: ['sed', 's|"./build/|"../../|', '@INPUT@'],
  capture: true,
)
manifest = meson.current_build_dir() / 'icd.json'
on_tuff = {'VK_DRIVER_FILES': manifest, 'VK_ICD_FILENAMES': manifest, 'VK_LOADER_LAYERS_DISABLE': '~implicit~'}
on_tuff += {'TUFF_CACHE': 'off'}

foreach group : case_groups
  test(group, cases, args: group, env: on_tuff, depends: [driver, backend], suite: 'vulkan', timeout: 120)
endforeach

test('processes',
  executable('processes', 'processes.c', dependencies: [vulkan_support, cmocka]),
  args: [cases, driver],
  env: on_tuff,
  suite: 'vulkan',
  timeout: 900,
  priority: 1,
)
