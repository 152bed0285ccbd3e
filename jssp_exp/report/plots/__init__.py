"""Draws the plots of the HTML report, and the Gantt chart."""
