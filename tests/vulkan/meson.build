# A group is a file of cases, and a test of its own. Each folder adds its groups and their shaders.
case_groups = {}
case_sources = []
case_shaders = []  # GLSL for Vulkan 1.1, which becomes SPIR-V 1.3
case_shaders_1_3 = []  # GLSL for Vulkan 1.3, which becomes SPIR-V 1.6
case_assembly = []  # SPIR-V 1.6 as text. A case knows NAME.comp.spvasm as NAME.comp.
case_binaries = []  # SPIR-V that needs a newer glslang than Debian's, and is checked in by tools/scene_spirv.py
foreach folder : ['harness', 'command', 'descriptor', 'device', 'output', 'raster', 'resource', 'shader', 'texture']
  subdir(folder)
endforeach

shared_glsl = '-I' + meson.current_source_dir() / 'harness/shaders'
case_dependencies = [
  vulkan_support, cmocka, threads, dependency('libxxhash'),
  declare_dependency(include_directories: include_directories('.')),
]

group_names = []
foreach folder, groups : case_groups
  foreach group : groups
    group_names += group
    case_sources += files(folder / group + '.c')
  endforeach
endforeach

assembler = generator(find_program('spirv-as'),
  output: '@BASENAME@.spv',
  arguments: ['--target-env', 'vulkan1.3', '-o', '@OUTPUT@', '@INPUT@'],
)
case_modules = [glsl.process(support_shaders, case_shaders, extra_args: shared_glsl)]
foreach shader : case_shaders_1_3
  case_modules += glsl.process(shader, extra_args: [shared_glsl, '--target-env', 'vulkan1.3'])
endforeach
foreach shader : case_assembly
  case_modules += assembler.process(shader)
endforeach

cases = executable('cases',
  case_sources,
  custom_target(output: 'shaders.c', input: case_modules + case_binaries, command: embed_shaders),
  dependencies: case_dependencies,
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

foreach group : group_names
  test(group, cases, args: group, env: on_tuff, depends: [driver, backend], suite: 'vulkan', timeout: 120)
endforeach

# The cases are short, so the runs above interpret them. These groups are about what compiling may change.
foreach group : [
  'astc', 'float_modes', 'reconvergence',
  'alpha_shortcuts', 'counters', 'imported_ends', 'linear_filters', 'local_reads', 'meshes', 'nans', 'sparse_buffers',
    'dot_products', 'robustness', 'sparse_images', 'stale_descriptors', 'cooperative_matrices', 'minifloats',
  'barycentrics', 'shading_rates',
]
  test(group + '_compiled', cases,
    args: group,
    env: on_tuff + {'TUFF_DEBUG': 'compile,hot'},
    depends: [driver, backend],
    suite: 'vulkan',
  )
endforeach

# These groups take the subgroup size that the device has, and their shaders must run the same at any.
foreach size : ['4', '8', '32', '64']
  foreach group : ['compute', 'cooperative_matrices', 'meshes', 'subgroups', 'subgroup_tables']
    test(group + '_of_' + size, cases,
      args: group,
      env: on_tuff + {'TUFF_SUBGROUP_SIZE': size, 'TUFF_DEBUG': size in ['8', '32'] ? 'compile' : 'check'},
      depends: [driver, backend],
      suite: 'vulkan',
      timeout: 120,
    )
  endforeach
endforeach

# With many threads, the few tiles of these groups' targets are cut into bands.
foreach group : [
  'conservative', 'coverage', 'layers', 'local_reads', 'meshes', 'multisampling', 'pass_chains', 'queries',
  'render_passes', 'shading_rates',
]
  test(group + '_in_bands', cases,
    args: group,
    env: on_tuff + {'TUFF_THREADS': '64'},
    depends: [driver, backend],
    suite: 'vulkan',
    timeout: 120,
  )
endforeach

test('processes',
  executable('processes', 'device/processes.c', dependencies: case_dependencies),
  args: [cases, driver],
  depends: drivers,
  env: on_tuff,
  suite: 'vulkan',
  timeout: 900,
  priority: 1,
)

# These need extensions and devices of their own, so they are a program apart from the cases above.
pipeline_groups = ['pipeline_binaries', 'pipeline_caches', 'pipeline_creation', 'pipeline_disk', 'pipeline_heaps']
pipeline_sources = harness_main + files('pipeline/pipeline_recipes.c')
foreach group : pipeline_groups
  pipeline_sources += files('pipeline' / group + '.c')
endforeach

pipeline_shaders = files(
  'pipeline/shaders/pipeline_kernel.comp', 'pipeline/shaders/pipeline_paint.frag', 'pipeline/shaders/pipeline_relay.comp',
)
pipeline_cases = executable('pipeline_cases',
  pipeline_sources,
  custom_target(
    output: 'pipeline_shaders.c',
    input: glsl.process(support_shaders, pipeline_shaders),
    command: embed_shaders,
  ),
  dependencies: case_dependencies,
)
foreach group : pipeline_groups
  test(group, pipeline_cases, args: group, env: on_tuff, depends: [driver, backend], suite: 'vulkan', timeout: 120)
endforeach

debugging = executable('debugging', 'device/debugging.c', 'harness/dispatch.c', 'harness/errors.c', harness_main,
  custom_target(
    output: 'debugging_shaders.c',
    input: [
      glsl.process(
        'device/shaders/careless.comp', 'device/shaders/endless.comp', 'device/shaders/quarter.comp',
        extra_args: shared_glsl,
      ),
      glsl.process('device/shaders/addressed.comp', extra_args: '-g'),
    ],
    command: embed_shaders,
  ),
  dependencies: case_dependencies,
)
debugging_cases = [
  ['timeout', 'an_endless_shader_loses_the_device', {'TUFF_TIMEOUT': '0.2', 'TUFF_DEBUG': 'compile'}],
  ['timeout_interpreted', 'an_endless_shader_loses_the_device', {'TUFF_TIMEOUT': '0.2', 'TUFF_DEBUG': 'interpret'}],
  ['bounds', 'a_stray_access_is_reported_once', {'TUFF_DEBUG': 'bounds,compile'}],
  ['bounds_interpreted', 'a_stray_access_is_reported_once', {'TUFF_DEBUG': 'bounds,interpret'}],
  ['bounds_in_labels', 'a_report_names_the_innermost_open_label', {'TUFF_DEBUG': 'bounds'}],
  ['bounds_in_markers', 'a_report_has_the_names_of_debug_markers', {'TUFF_DEBUG': 'bounds'}],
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

aborts = executable('aborts',
  'device/aborts.c', 'harness/dispatch.c', 'harness/errors.c', 'harness/targets.c', harness_main,
  custom_target(
    output: 'abort_shaders.c',
    input: [
      glsl.process(support_shaders),
      assembler.process('device/shaders/aborting.comp.spvasm', 'device/shaders/aborting.frag.spvasm'),
    ],
    command: embed_shaders,
  ),
  dependencies: case_dependencies,
)
abort_cases = [
  ['abort', 'an_abort_loses_the_device_and_leaves_its_message', {}],
  ['abort_of_waiters', 'an_abort_ends_the_invocations_that_wait', {}],
  ['abort_in_fragment', 'a_fragment_aborts_but_a_helper_does_not', {}],
  ['short_constant_data', 'constant_data_that_is_specialized_too_short_is_refused', {}],
  ['timeout_report', 'a_timeout_is_reported_as_one', {'TUFF_TIMEOUT': '0.2'}],
]
foreach case : abort_cases
  foreach suffix, tier : {'': 'interpret', '_compiled': 'compile,hot'}
    test(case[0] + suffix, aborts,
      args: case[1],
      env: on_tuff + case[2] + {'TUFF_DEBUG': tier},
      depends: [driver, backend],
      suite: 'debugging',
    )
  endforeach
endforeach

# Invalid usage, which another driver or a validation layer need not survive.
misuse_shaders = files('command/shaders/relay.comp', 'command/shaders/uniform.frag', 'harness/shaders/ones.frag')
misuse = executable('misuse', 'command/misuse.c', 'harness/dispatch.c', 'harness/errors.c', harness_main,
  custom_target(
    output: 'misuse_shaders.c',
    input: glsl.process(support_shaders, misuse_shaders, 'harness/shaders/plain.vert', extra_args: shared_glsl),
    command: embed_shaders,
  ),
  dependencies: case_dependencies,
)
test('misuse', misuse, args: 'misuse', env: on_tuff, depends: [driver, backend], suite: 'debugging')

large_shaders = files(
  'raster/shaders/bent_grid.tese', 'raster/shaders/levels.tesc', 'harness/shaders/ones.frag', 'raster/shaders/specks.vert',
)
large_passes = executable('large_passes', 'raster/large_passes.c', 'harness/targets.c', harness_main,
  custom_target(output: 'large_shaders.c', input: glsl.process(support_shaders, large_shaders), command: embed_shaders),
  dependencies: case_dependencies,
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

flood_shaders = files(
  'raster/shaders/flood.frag', 'raster/shaders/flood.geom', 'raster/shaders/flood.tesc', 'raster/shaders/flood.vert',
  'raster/shaders/flood_lines.tese', 'raster/shaders/flood_quads.tese', 'raster/shaders/slivers.geom',
  'raster/shaders/slivers.vert', 'raster/shaders/zigzag.vert',
)
floods = executable('floods', 'raster/floods.c', harness_main,
  'harness/dispatch.c', 'harness/draw_state.c', 'harness/frame.c', 'harness/pixels.c', 'harness/query_pools.c',
  'harness/state_commands.c', 'harness/state_pipeline.c',
  custom_target(output: 'flood_shaders.c', input: glsl.process(flood_shaders), command: embed_shaders),
  dependencies: case_dependencies,
)
flood_threads = {
  'tessellation_and_geometry': ['1', '3', '256'],
  'tessellation_and_geometry_with_capture': ['8'],
  'tessellation_in_two_views': ['8', '256'],
  'triangles_over_many_tiles': ['256'],
  'triangles_over_many_tiles_and_layers': ['8'],
  'stippled_strips': ['1', '8', '256'],
}
foreach case, counts : flood_threads
  foreach count : counts
    test('flood_of_@0@_on_@1@_threads'.format(case, count), floods,
      args: case,
      env: on_tuff + {'TUFF_THREADS': count},
      depends: [driver, backend],
      suite: 'vulkan',
      timeout: 120,
    )
  endforeach
endforeach

subdir('addresses')
subdir('descriptor_buffer')
subdir('ray')
subdir('sync')
subdir('tools')
