"""The plots of the HTML report, and the Gantt chart."""
