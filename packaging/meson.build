# The installed files find each other by relative paths, so the tree works wherever it is put.
relative_path = [python, '-c', 'import os, sys; print(os.path.relpath(*sys.argv[1:]), end="")']
prefix = get_option('prefix')
script_dir = get_option('bindir')
manifest_dir = get_option('datadir') / 'vulkan/icd.d'
manifest_to_libraries = run_command(relative_path, prefix / library_dir, prefix / manifest_dir, check: true).stdout()
script_to_manifest = run_command(relative_path, prefix / manifest_dir, prefix / script_dir, check: true).stdout()
manifest_name = 'tuff_icd.@0@.json'.format(host_machine.cpu())

configure_file(
  input: '../icd.json',
  output: manifest_name,
  command: ['sed', 's|"./build/|"@0@/|'.format(manifest_to_libraries), '@INPUT@'],
  capture: true,
  install_dir: manifest_dir,
)

configure_file(
  input: 'tuff-run.in',
  output: 'tuff-run',
  configuration: {'MANIFEST': script_to_manifest / manifest_name, 'VERSION': meson.project_version()},
  install_dir: script_dir,
)

manual = custom_target(
  input: ['write_manual.py', 'tuff-run.1.in', tuff_run],
  output: 'tuff-run.1',
  command: [python, '@INPUT@', '@OUTPUT@'],
  install: true,
  install_dir: get_option('mandir') / 'man1',
)

# All that `meson install` needs, without the examples, benchmarks and tests.
alias_target('installed', drivers, backend, manual)
