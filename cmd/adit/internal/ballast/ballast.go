// Package ballast keeps the collector from running after every 4 MB, which took a sixth of the time of subset simulation.
// It imports nothing, so it also spares the other packages two collections while they start.
package ballast

// Weight counts as live heap. It is never touched, so it takes no memory.
var Weight = make([]byte, 16<<20)
