terraform {
  required_version = ">= 1.8"

  required_providers {
    pim = { source = "terraform.local/entra/pim" }
  }
}

# Signs in from the same ARM_ and PIM_ variables as tfpim.
# Add weakening = "error" to fail any plan that would loosen a setting.
# Add standard = file("pim-standard.yaml") to hold every plan to your company's standard.
provider "pim" {}
