# Comments the plan on each pull request. Copy it to .github/workflows/ in the repository that holds your manifests.
# It needs the variables ASTRA_URL, ASTRA_ACCOUNT_ID and ASTRA_OPERATOR_GIT_URL (end it with #COMMIT), and the secret
# ASTRA_TOKEN. Use a viewer's token: whoever can push a branch can change this file and read it.
name: Access plan

on:
  pull_request:
    paths: [identity/**]

permissions:
  contents: read
  pull-requests: write

concurrency:
  group: access-plan-${{ github.event.pull_request.number }}
  cancel-in-progress: true

env:
  FOLDER: identity
  NAMESPACE: identity

jobs:
  plan:
    # The runner must reach Astra. A pull request from a fork gets no secret, and fails.
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      # This is the merge commit, whose first parent is the target branch.
      - uses: actions/checkout@v5
        with:
          fetch-depth: 2
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 24
      - name: Install astra-operator
        working-directory: ${{ runner.temp }}
        env:
          GIT_URL: ${{ vars.ASTRA_OPERATOR_GIT_URL }}
        run: npm install --global "./$(npm pack --silent "$GIT_URL")"
      - name: Plan
        env:
          ASTRA_URL: ${{ vars.ASTRA_URL }}
          ASTRA_ACCOUNT_ID: ${{ vars.ASTRA_ACCOUNT_ID }}
          ASTRA_TOKEN: ${{ secrets.ASTRA_TOKEN }}
        run: |
          git worktree add --detach "$RUNNER_TEMP/base" HEAD^1
          mkdir -p "$FOLDER" "$RUNNER_TEMP/base/$FOLDER"
          # Exit status 2 only says that there are changes.
          astra-operator plan -f "$FOLDER" --base "$RUNNER_TEMP/base/$FOLDER" --namespace "$NAMESPACE" \
            --strict --max-deletes 10 -o markdown > "$RUNNER_TEMP/plan.md" || [ $? -eq 2 ]
      - name: Comment
        if: ${{ !cancelled() }}
        env:
          GH_TOKEN: ${{ github.token }}
          NUMBER: ${{ github.event.pull_request.number }}
        run: |
          # An earlier plan must not stay up as if it were this commit's.
          [ -s "$RUNNER_TEMP/plan.md" ] || echo '**Nothing was planned.** See the log of this run.' > "$RUNNER_TEMP/plan.md"
          gh pr comment "$NUMBER" --repo "$GITHUB_REPOSITORY" --edit-last --create-if-none --body-file "$RUNNER_TEMP/plan.md"
