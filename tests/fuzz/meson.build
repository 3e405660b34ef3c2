# tools/fuzz builds the targets with libFuzzer. Other builds replay the seeds and the finds.
own_seeds = files('seeds/arithmetic.comp', 'seeds/images.frag', 'seeds/lanes.comp', 'seeds/pointers.comp')
ray_seeds = files('seeds/queries.comp')
foreach suffix : ray_suffixes
  ray_seeds += files('seeds/rays.' + suffix)
endforeach
seed_modules = []
foreach version, seeds : {'vulkan1.1': case_shaders + own_seeds, 'vulkan1.2': ray_seeds + ray_case_shaders}
  foreach seed : seeds
    seed_modules += custom_target(
      input: seed,
      output: '@PLAINNAME@.spv',
      command: [glslang, '--quiet', '--target-env', version, shared_glsl, '@INPUT@', '-o', '@OUTPUT@'],
    )
  endforeach
endforeach

finds = ['boolean_returned_as_a_number', 'variable_after_its_branch', 'variable_as_a_number', 'variable_as_an_index']
foreach find : finds
  seed_modules += custom_target(
    input: 'finds' / find + '.spvasm',
    output: find + '.spv',
    command: [find_program('spirv-as'), '--target-env', 'vulkan1.1', '@INPUT@', '-o', '@OUTPUT@'],
  )
endforeach

stored_kernel = custom_target(
  input: 'seeds/stored.comp',
  output: 'stored_kernel.h',
  command: [glslang, '--quiet', '-V', '--variable-name', 'kernel', '@INPUT@', '-o', '@OUTPUT@'],
)

# The compiler looks for its back end beside the program that it is linked into.
nearby_backend = custom_target(input: backend, output: 'libtuff_llvm.so', command: ['ln', '-srf', '@INPUT@', '@OUTPUT@'])

engine = get_option('fuzzers') ? [] : ['replay.c']
fuzz_sources = {
  'blocks': ['blocks.c'],
  'spirv': ['spirv.c', 'spirv_mutator.c'],
  'stored': ['stored.c', stored_kernel],
}
fuzz_targets = {}
foreach name, sources : fuzz_sources
  fuzz_targets += {
    name: executable('fuzz_' + name, sources, engine,
      link_with: [icd_library] + core_libraries,
      link_args: get_option('fuzzers') ? ['-fsanitize=fuzzer'] : [],
      dependencies: [core, icd_headers, libdl],
    ),
  }
endforeach
alias_target('fuzzers', fuzz_targets['blocks'], fuzz_targets['spirv'], fuzz_targets['stored'], nearby_backend, seed_modules)

test('fuzz_finds', fuzz_targets['spirv'],
  args: seed_modules + case_binaries,
  env: {'TUFF_DEBUG': 'check,compile'},
  depends: nearby_backend,
  suite: 'compiler',
  timeout: 300,
)
