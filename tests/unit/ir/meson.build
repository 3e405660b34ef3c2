ir_test_support = static_library('ir_test_support', files('support.c', '../../../src/ir/parse.c'),
  dependencies: [core, cmocka],
)
ir_test_libraries = [ir_test_support, ir_library, image_libraries, util_library]

test_passes = executable('test_passes', files('test_passes.c'),
  link_with: ir_test_libraries,
  dependencies: [core, cmocka],
)
foreach name : [
  'arrays', 'dead_code', 'divergence', 'flatten', 'hoist', 'nans', 'optimize_shader', 'parse', 'promote', 'simplify',
  'merge_loads', 'sink', 'unroll', 'validate',
]
  test('ir_' + name, test_passes, args: files('cases' / name + '.ir'), suite: 'ir')
endforeach

test('ir_random',
  executable('test_random', files('generate.c', 'interpret.c', 'test_random.c'),
    link_with: ir_test_libraries,
    dependencies: [core, cmocka],
  ),
  suite: 'ir',
  timeout: 300,
)

test('ir_back_ends',
  executable('test_back_ends', files('generate.c', 'interpret.c', 'test_back_ends.c'),
    link_with: [interpreter_library, jit_library] + ir_test_libraries,
    dependencies: [core, cmocka, libdl],
  ),
  args: backend,
  suite: 'ir',
  timeout: 300,
)

test('ir_hard_numbers',
  executable('test_hard_numbers', 'test_hard_numbers.c',
    link_with: [interpreter_library, jit_library] + ir_test_libraries,
    dependencies: [core, cmocka, libdl],
  ),
  args: backend,
  suite: 'ir',
)
