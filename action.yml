# The logic is in tools/action, which tests/packaging/action.py runs.
name: Tuff
description: Builds or restores Tuff, makes it the job's Vulkan driver, and keeps its compiled shaders from run to run.
inputs:
  run:
    description: Bash commands to run on Tuff. With these, the shaders are saved even if they fail.
    default: ''
  cache-key:
    description: Tells apart the shaders of jobs that have one ID, such as those of a matrix.
    default: ''
runs:
  using: composite
  steps:
    - id: plan
      shell: bash
      run: '"$GITHUB_ACTION_PATH/tools/action" plan'
      env:
        CACHE_KEY: ${{ inputs.cache-key }}
    - id: package
      uses: actions/cache/restore@v4
      with:
        path: ${{ steps.plan.outputs.package-path }}
        key: ${{ steps.plan.outputs.package-key }}
    - if: steps.package.outputs.cache-hit != 'true'
      shell: bash
      run: '"$GITHUB_ACTION_PATH/tools/action" build'
    - if: steps.package.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        path: ${{ steps.plan.outputs.package-path }}
        key: ${{ steps.plan.outputs.package-key }}
    - shell: bash
      run: '"$GITHUB_ACTION_PATH/tools/action" install'
    # A composite action has no last step of its own. That of actions/cache saves only if the job has passed.
    - if: inputs.run == ''
      uses: actions/cache@v4
      with:
        path: ${{ steps.plan.outputs.shaders-path }}
        key: ${{ steps.plan.outputs.shaders-key }}
        restore-keys: ${{ steps.plan.outputs.shaders-prefix }}
    - id: shaders
      if: inputs.run != ''
      uses: actions/cache/restore@v4
      with:
        path: ${{ steps.plan.outputs.shaders-path }}
        key: ${{ steps.plan.outputs.shaders-key }}
        restore-keys: ${{ steps.plan.outputs.shaders-prefix }}
    - if: inputs.run != ''
      shell: bash
      run: '"$GITHUB_ACTION_PATH/tools/action" run'
      env:
        COMMANDS: ${{ inputs.run }}
    - if: always() && steps.shaders.outcome == 'success'
      uses: actions/cache/save@v4
      with:
        path: ${{ steps.plan.outputs.shaders-path }}
        key: ${{ steps.plan.outputs.shaders-key }}
