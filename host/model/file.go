package model

// ReadOptions configures the reading of a file. The zero value is all defaults.
type ReadOptions struct {
	// Name stands for the file in messages, which have the form "name:line: cause". The default is "input".
	Name string

	// MaxMemory is the most bytes that reading and solving the model may take; a larger one is refused. The default
	// is most of what the machine or container has.
	MaxMemory int64

	// Warn, unless nil, is told of each place where the file is ambiguous and the reading changes the model.
	Warn func(message string)
}

// WriteOptions configures the writing of a file. The zero value is all defaults.
type WriteOptions struct {
	// Warn, unless nil, is told of each name or number that the format cannot hold as it is.
	Warn func(message string)
}
