variable "name" {
  type = string
}

output "text" {
  value = "${path.module}: ${var.name}"
}
