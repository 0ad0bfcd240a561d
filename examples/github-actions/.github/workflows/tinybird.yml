name: Tinybird

on:
  pull_request:
    types: [opened, synchronize, reopened, closed]
  push:
    branches: [main]

permissions:
  contents: read

# One run at a time for each stack. A run is never cancelled halfway through a deployment.
concurrency:
  group: tinybird-${{ github.event.number || 'prod' }}
  cancel-in-progress: false

env:
  PULUMI_ACCESS_TOKEN: ${{ secrets.PULUMI_ACCESS_TOKEN }}
  TINYBIRD_TOKEN: ${{ secrets.TINYBIRD_TOKEN }}
  TINYBIRD_URL: ${{ vars.TINYBIRD_URL }}
  PULL_REQUEST: ${{ github.event.number }}

defaults:
  run:
    shell: bash

jobs:
  # Pull requests from forks get no secrets, so they are left out.
  review:
    if: github.event.action != 'closed' && github.event.pull_request.head.repo.full_name == github.repository
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pull-requests: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22, cache: npm }
      - uses: pulumi/actions@v6
      - run: npm ci

      - name: Comment with the plan for production
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          status=0
          pulumi preview --stack prod --diff --color never --suppress-progress >"$RUNNER_TEMP/plan.txt" 2>&1 || status=$?
          {
            if [ "$status" -eq 0 ]; then echo "### Merging does this to production"
            else echo "### This cannot be deployed to production yet"; fi
            echo
            # Indented, so that nothing in the plan is read as Markdown. A comment holds 65,536 characters.
            sed 's/^/    /' "$RUNNER_TEMP/plan.txt" | tail -c 60000 | sed '1s/^ */    /'
          } >"$RUNNER_TEMP/comment.md"
          gh pr comment "$PULL_REQUEST" --edit-last --create-if-none --body-file "$RUNNER_TEMP/comment.md"
          exit "$status"

      - name: Deploy to the pull request's branch
        run: |
          pulumi stack select --create "pr-$PULL_REQUEST"
          pulumi up --yes --stack "pr-$PULL_REQUEST"

  close:
    if: github.event.action == 'closed' && github.event.pull_request.head.repo.full_name == github.repository
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22, cache: npm }
      - uses: pulumi/actions@v6
      - run: npm ci

      - name: Destroy the pull request's branch and stack
        run: |
          # --create, because a pull request whose plan never passed has no stack.
          pulumi stack select --create "pr-$PULL_REQUEST"
          pulumi destroy --yes --remove --stack "pr-$PULL_REQUEST"

  production:
    if: github.event_name == 'push'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22, cache: npm }
      - uses: pulumi/actions@v6
      - run: npm ci

      - name: Deploy to the main workspace
        run: pulumi up --yes --stack prod
