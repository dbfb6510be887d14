/** A list of whole numbers that grows, without an object for each. */
export class NumberList {
  #values = new Int32Array(4096)
  length = 0

  get values(): Int32Array {
    return this.#values.subarray(0, this.length)
  }

  push(value: number): void {
    if (this.length === this.#values.length) this.#grow(1)
    this.#values[this.length++] = value
  }

  append(values: Int32Array): void {
    if (this.length + values.length > this.#values.length) this.#grow(values.length)
    this.#values.set(values, this.length)
    this.length += values.length
  }

  #grow(more: number): void {
    const larger = new Int32Array((this.length + more) * 2)
    larger.set(this.#values)
    this.#values = larger
  }
}

/** Numbers at seven bits a byte, as core/search/shards.ts reads them. */
export class ByteWriter {
  #bytes = new Uint8Array(4096)
  length = 0

  get bytes(): Uint8Array {
    return this.#bytes.subarray(0, this.length)
  }

  write(value: number): void {
    if (this.length + 5 > this.#bytes.length) {
      const larger = new Uint8Array(this.length * 2)
      larger.set(this.#bytes)
      this.#bytes = larger
    }
    let rest = value
    for (; rest > 127; rest >>>= 7) this.#bytes[this.length++] = (rest & 127) | 128
    this.#bytes[this.length++] = rest
  }
}
