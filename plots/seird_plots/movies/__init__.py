"""Animations as MP4 or GIF, through the ffmpeg that comes with imageio-ffmpeg."""
