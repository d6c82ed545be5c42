variable "environment" {
  type    = string
  default = "dev"

  validation {
    condition     = contains(["dev", "prod"], var.environment)
    error_message = "Use dev or prod, not ${var.environment}."
  }
}

variable "zones" {
  type    = list(string)
  default = ["a", "b"]
}

locals {
  subnets = { for i, zone in var.zones : zone => cidrsubnet("10.0.0.0/16", 8, i) }
}

data "acme_image" "base" {
  family = "debian"
}

resource "acme_server" "web" {
  for_each = local.subnets

  image  = data.acme_image.base.id
  size   = var.environment == "prod" ? "large" : "small"
  subnet = each.value
}

output "name" {
  value = "web-${var.environment}"
}
