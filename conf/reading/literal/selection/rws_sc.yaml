elitist: false
