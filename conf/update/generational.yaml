# vm, with the children as the next population. sm takes the same key.
defaults: [vm, _self_]
generational: true
