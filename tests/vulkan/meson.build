# A group is a file of cases, and a test of its own.
case_groups = [
  'advanced_blending', 'blending', 'clears', 'clipping', 'compressed', 'compute', 'coverage', 'cubes', 'depth_stencil',
  'draws', 'identity', 'interpolation', 'known_faults', 'layers', 'multisampling', 'points_lines', 'queries',
  'sampling', 'storage_images', 'subgroups', 'synchronization', 'tessellation', 'transfers', 'transform_feedback',
]

case_shaders = files(
  'shaders/alpha_depth.frag', 'shaders/atomics.comp', 'shaders/bars.geom', 'shaders/bent_grid.tese',
  'shaders/bindless.frag', 'shaders/captured.vert', 'shaders/control_flow.comp', 'shaders/costly.frag',
  'shaders/cube.frag', 'shaders/doubled.frag', 'shaders/exchange.comp', 'shaders/facing.frag', 'shaders/fetch.frag',
  'shaders/fill_image.comp', 'shaders/flat.frag', 'shaders/frag_coord.frag', 'shaders/gradients.frag',
  'shaders/guarded_division.comp', 'shaders/guarded_index.comp', 'shaders/half_storage.comp', 'shaders/held.comp',
  'shaders/holes.frag', 'shaders/instanced.vert', 'shaders/invocation_ids.comp', 'shaders/last_words.comp',
  'shaders/levels.tesc', 'shaders/linear.frag', 'shaders/long_loop.comp', 'shaders/maths.comp', 'shaders/ones.frag',
  'shaders/plain.vert', 'shaders/planes.vert', 'shaders/pushed.frag', 'shaders/pushed.vert', 'shaders/quad_points.tese',
  'shaders/relay.comp', 'shaders/sample.frag', 'shaders/sized.vert', 'shaders/slopes.frag', 'shaders/smooth.frag',
  'shaders/sort.comp', 'shaders/stacked_points.tese', 'shaders/store_blocks.comp', 'shaders/strides.comp',
  'shaders/subgroups.comp', 'shaders/triangle_points.tese', 'shaders/turn_image.comp', 'shaders/uniform.frag',
  'shaders/uniform.vert', 'shaders/views.frag', 'shaders/views.vert', 'shaders/wide_texels.comp',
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

# These need extensions and devices of their own, so they are a program apart from the cases above.
pipeline_groups = ['pipeline_binaries', 'pipeline_caches', 'pipeline_creation', 'pipeline_disk', 'pipeline_heaps']
pipeline_sources = files('harness.c', 'pipeline_recipes.c')
foreach group : pipeline_groups
  pipeline_sources += files(group + '.c')
endforeach

pipeline_cases = executable('pipeline_cases',
  pipeline_sources,
  custom_target(
    output: 'pipeline_shaders.c',
    input: glsl.process(support_shaders, files('shaders/pipeline_kernel.comp', 'shaders/pipeline_paint.frag')),
    command: embed_shaders,
  ),
  dependencies: [vulkan_support, cmocka, threads, dependency('libxxhash')],
)
foreach group : pipeline_groups
  test(group, pipeline_cases, args: group, env: on_tuff, depends: [driver, backend], suite: 'vulkan', timeout: 120)
endforeach

debugging = executable('debugging', 'debugging.c', 'dispatch.c', 'harness.c',
  custom_target(
    output: 'debugging_shaders.c',
    input: [
      glsl.process('shaders/careless.comp', 'shaders/endless.comp', 'shaders/quarter.comp'),
      glsl.process('shaders/addressed.comp', extra_args: '-g'),
    ],
    command: embed_shaders,
  ),
  dependencies: [vulkan_support, cmocka, dependency('libxxhash')],
)
debugging_cases = [
  ['timeout', 'an_endless_shader_loses_the_device', {'TUFF_TIMEOUT': '0.2', 'TUFF_DEBUG': 'compile'}],
  ['timeout_interpreted', 'an_endless_shader_loses_the_device', {'TUFF_TIMEOUT': '0.2', 'TUFF_DEBUG': 'interpret'}],
  ['bounds', 'a_stray_access_is_reported_once', {'TUFF_DEBUG': 'bounds,compile'}],
  ['bounds_interpreted', 'a_stray_access_is_reported_once', {'TUFF_DEBUG': 'bounds,interpret'}],
  ['bounds_of_addresses', 'a_stray_device_address_is_reported_with_its_line', {'TUFF_DEBUG': 'bounds'}],
  ['trace', 'the_trace_has_compiles_and_dispatches_by_name', {'TUFF_TRACE': meson.current_build_dir() / 'trace.json'}],
  ['poison', 'undefined_contents_are_poisoned', {'TUFF_DEBUG': 'poison'}],
  ['flush', 'denormal_results_are_flushed', {'TUFF_DEBUG': 'flush,compile'}],
  ['flush_interpreted', 'denormal_results_are_flushed', {'TUFF_DEBUG': 'flush,interpret'}],
  ['no_flush', 'denormal_results_are_kept', {}],
  ['validate', 'the_validator_speaks_only_of_a_bad_module', {'TUFF_DEBUG': 'validate'}],
]
foreach case : debugging_cases
  test(case[0], debugging, args: case[1], env: on_tuff + case[2], depends: [driver, backend], suite: 'debugging')
endforeach

large_shaders = files('shaders/bent_grid.tese', 'shaders/levels.tesc', 'shaders/ones.frag', 'shaders/specks.vert')
large_passes = executable('large_passes', 'large_passes.c', 'harness.c', 'targets.c',
  custom_target(output: 'large_shaders.c', input: glsl.process(support_shaders, large_shaders), command: embed_shaders),
  dependencies: [vulkan_support, cmocka, dependency('libxxhash')],
)
foreach case : ['fifty_million_triangles', 'a_million_draws', 'tessellation_at_level_64']
  test(case, large_passes,
    args: case,
    env: on_tuff + {'TUFF_THREADS': '2'},
    depends: [driver, backend],
    suite: 'vulkan',
    timeout: 120,
  )
endforeach
