foreach name : ['cgroup', 'thread'] + (is_x86 ? ['cpuid'] : [])
  program = executable('test_' + name, 'test_' + name + '.c', link_with: core_libraries, dependencies: [core, cmocka])
  test('os_' + name, program, suite: 'os')
endforeach
