variable "size" {
  type     = number
  default  = 2
  nullable = false

  validation {
    condition     = var.size > 0
    error_message = "${var.size} is too few."
  }
}

variable "site" {
  type = object({
    names = set(string)
    ports = optional(list(number), [80, 443])
    pair  = tuple([bool, any])
    tags  = optional(map(string))
  })
  default = { names = ["b", "a"], pair = [true, 0.1] }
}

variable "key" {
  default   = "secret"
  sensitive = true
}

locals {
  share = var.size / 3
}

data "image" "base" {
  family = "debian"
}

resource "server" "web" {
  count = var.size
  name  = "web-${count.index}"
  image = data.image.base.id

  disk {
    size = 10
  }

  dynamic "rule" {
    for_each = var.site.ports
    iterator = port
    content {
      port = port.value
    }
  }
}

module "greeting" {
  source   = "./child"
  for_each = var.site.names
  name     = each.key
}

module "absent" {
  source = "example/absent/cloud"
}

output "greetings" {
  value = [for each in module.greeting : each.text]

  precondition {
    condition     = var.site.tags == null || length(var.site.tags) > 0
    error_message = "Give a tag."
  }
}

output "key" {
  value     = upper(var.key)
  sensitive = true
}
