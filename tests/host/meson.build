host_shaders = custom_target(
  output: 'shaders.c',
  input: glsl.process(support_shaders,
    files('features.comp', 'long_call.comp', 'paint.frag', 'stir.comp', 'stray.comp'),
  ),
  command: embed_shaders,
)
host_sources = [files('children.c', 'endurance.c', 'host.c'), support_sources, host_shaders]
host_options = {
  'c_args': '-DGPU_STORAGE=_Thread_local',
  'include_directories': include_directories('../../examples'),
  'dependencies': support_dependencies + [threads, libdl],
}
host_environment = on_tuff + {'TUFF_THREADS': '3'}
host_environment += {'OTHER_LLVM': run_command(llvm_config, '--link-shared', '--libfiles', check: false).stdout().strip()}

host = executable('host', host_sources, 'backtraces.c', 'endings.c', 'large_shaders.c', 'threads.c',
  'tiers.c', is_sanitized ? [] : 'shortages.c',
  link_args: '-Wl,--export-dynamic-symbol=render_in_constructor',
  kwargs: host_options,
)
scenarios = ['a_little_on_eight_threads', 'destroy_from_a_static_destructor', 'fork_and_exec_while_rendering']
if host_environment['OTHER_LLVM'] != ''
  scenarios += 'beside_another_llvm'
else
  test('beside_another_llvm', skip, args: 'LLVM is not installed as a shared library', suite: 'host')
endif

foreach scenario : [
  'a_hundred_thousand_frames', 'a_pinned_caller_pins_no_worker', 'a_thousand_devices',
  'all_of_it_on_eight_threads', 'an_idle_device_uses_no_cpu',
  'code_that_cannot_be_mapped', 'destroy_the_instance_of_a_busy_device',
  'excessive_shaders_are_refused_in_bounded_memory', 'exit_with_work_in_flight',
  'large_shaders_from_a_small_stack', 'one_core_gets_no_workers', 'out_of_memory_at_any_point',
  'threads_that_cannot_start', 'twenty_thousand_pipelines',
]
  if is_sanitized
    test(scenario, skip, args: 'a sanitizer would upset what this counts or limits', suite: 'host')
  else
    scenarios += scenario
  endif
endforeach
foreach scenario : scenarios
  test(scenario, host, args: scenario, env: host_environment, depends: [driver, backend], suite: 'host', timeout: 300)
endforeach

constructor = shared_module('constructor', 'constructor.c')
foreach scenario : [
  'a_library_constructor_can_render', 'a_long_call_hands_its_loop_over', 'backtrace_walks_through_generated_code',
  'cache_data_changes_only_in_modifying_calls', 'cached_code_that_cannot_be_mapped',
  'code_follows_the_name_of_its_pipeline', 'gdb_shows_the_stage_and_the_name',
  'image_operations_that_never_ran_work_in_the_hot_form', 'large_first_work_gets_machine_code',
  'leaving_with_a_compile_in_flight', 'long_interpreted_code_is_found_on_disk',
  'pipeline_caches_and_tiny_work_compile_nothing', 'saved_cache_data_makes_the_next_process_warm',
]
  if is_sanitized
    test(scenario, skip, args: 'a sanitizer would upset the faults, exits and mappings of these', suite: 'tiers')
  else
    test(scenario, host,
      args: scenario,
      env: host_environment + {'CONSTRUCTOR_LIBRARY': constructor.full_path()},
      depends: [driver, backend, constructor],
      suite: 'tiers',
      timeout: 120,
    )
  endif
endforeach

# Sanitized hosts on the plain driver. Older runtimes cannot start with the randomisation of newer kernels.
foreach sanitizer : ['address', 'leak', 'thread']
  flag = '-fsanitize=' + sanitizer
  name = 'host_with_' + sanitizer + '_sanitizer'
  if is_sanitized
    test(name, skip, args: 'this needs a driver that is built without a sanitizer', suite: 'host')
  elif not cc.links('int main(void) { return 0; }', args: flag, name: flag)
    test(name, skip, args: 'the compiler has no runtime for ' + flag, suite: 'host')
  else
    program = executable('host_' + sanitizer, host_sources,
      link_args: flag,
      kwargs: host_options + {'c_args': [host_options['c_args'], flag]},
    )
    test(name, find_program('unrandomized'),
      args: [program, 'a_little_on_eight_threads'],
      env: host_environment,
      depends: [driver, backend],
      suite: 'host',
      timeout: 300,
    )
  endif
endforeach
