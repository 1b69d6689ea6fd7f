# Turns the lines of terraform plan -json into Markdown. A line that is not one
# of its events, such as a denial or a crash, is shown as it is.
#
# Whoever can name a role or a user in the tenant writes part of these messages.
# All of them go into one indented code block, which no text can close.

# Control and format characters could end the line, or reorder what is shown.
def line($indent): " " * $indent + gsub("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]"; "\ufffd");

def event: (fromjson? | objects | select(has("@level"))) // { type: "text", text: . };

[inputs | select(. != "") | event] as $events
| [$events[] | select(.type == "diagnostic").diagnostic] as $diagnostics
| "### Terraform's messages",
  "",
  # A plan that failed counts only the changes that it got to.
  (select(all($diagnostics[]; .severity != "error")) | $events[] | select(.type == "change_summary")."@message" | line(4)),
  ($events[] | select(.type == "text").text | line(4)),
  ($diagnostics | sort_by(.severity, .summary)[]
    | "",
      ("\(.severity | ascii_upcase): \(.summary)" | line(4)),
      (.address // empty | line(8)),
      (.detail | split("\n")[] | select(. != "") | line(8))),
  if $diagnostics == [] then "", "Terraform gave no warnings or errors." else empty end
