name: PIM review

on: pull_request

permissions:
  contents: read

jobs:
  plan:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: read
      id-token: write
    env:
      ARM_USE_OIDC: "true"
      ARM_TENANT_ID: ${{ vars.TENANT_ID }}
      # An application with only the Read permissions: a pull request can run any code as it.
      ARM_CLIENT_ID: ${{ vars.PLAN_CLIENT_ID }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: hashicorp/setup-terraform@v4
        with:
          terraform_version: 1.11.4
          # The wrapper would copy Terraform's output into the step's outputs.
          terraform_wrapper: false
      - uses: open-policy-agent/setup-opa@v2.4.0
        with:
          version: 1.22.4
      # The provider comes from the archives committed in terraform.d/plugins,
      # and must match the committed lock file.
      - run: terraform init -input=false -lockfile=readonly
      # tfpim is committed too, from the archive of the provider's version.
      - run: echo "$PWD/tools" >> "$GITHUB_PATH"
      - run: bash review.sh
        env:
          PIM_COMMENT: ${{ runner.temp }}/comment.md
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: pim-review
          path: ${{ runner.temp }}/comment.md
          retention-days: 1

  # A job of its own, so that the pull request's code never holds a token that can write.
  comment:
    needs: plan
    if: ${{ !cancelled() && github.event.pull_request.head.repo.full_name == github.repository }}
    runs-on: ubuntu-latest
    timeout-minutes: 5
    permissions:
      pull-requests: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: pim-review
      # Other jobs comment under the same name, so this one finds its own comment by the first line.
      - run: |
          printf '%s\n' "$MARKER" | cat - comment.md >marked.md
          comments="repos/$GITHUB_REPOSITORY/issues/$PULL_REQUEST/comments"
          ids=$(gh api --paginate "$comments" \
            --jq '.[] | select(.user.login == "github-actions[bot]" and (.body | startswith(env.MARKER))) | .id')
          if [ -n "$ids" ]; then
            gh api --silent --method PATCH "repos/$GITHUB_REPOSITORY/issues/comments/${ids##*$'\n'}" --field body=@marked.md
          else
            gh api --silent --method POST "$comments" --field body=@marked.md
          fi
        shell: bash
        env:
          GH_TOKEN: ${{ github.token }}
          PULL_REQUEST: ${{ github.event.pull_request.number }}
          # Give each copy of this workflow a marker of its own.
          MARKER: <!-- tfpim review -->
