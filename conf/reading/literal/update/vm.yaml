generational: true
