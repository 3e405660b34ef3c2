foreach name : ['background', 'exit_wait', 'blocks', 'lazy_memory', 'pool']
  program = executable('test_' + name, 'test_' + name + '.c', link_with: core_libraries, dependencies: [core, cmocka])
  test('util_' + name, program, suite: 'util')
endforeach
