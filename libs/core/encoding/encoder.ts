import { ByteWriter } from './byte-writer.js';
import * as tags from './tags.js';

interface Shape {
  readonly id: number;
  readonly names: readonly string[];
}

/** Writes records and state so that they come back the same, and throws for what would not. */
export class Encoder extends ByteWriter {
  private readonly shapes = new Map<string, Shape>();
  /** The shape last seen at each depth, which is nearly always the next. */
  private recent: Shape[] = [];
  private lastString = '';

  value(value: unknown, depth = 0): void {
    if (typeof value === 'string') {
      if (value === this.lastString) return this.byte(tags.SAME_STRING);
      this.byte(tags.STRING);
      this.string((this.lastString = value));
    } else if (typeof value === 'number') {
      this.number(value);
    } else if (typeof value === 'object' && value !== null) {
      this.object(value, depth);
    } else if (typeof value === 'boolean') {
      this.byte(value ? tags.TRUE : tags.FALSE);
    } else if (value == null) {
      this.byte(value === null ? tags.NULL : tags.UNDEFINED);
    } else if (typeof value === 'bigint') {
      this.byte(tags.BIGINT);
      this.string(value.toString());
    } else {
      throw tags.unstorable(value);
    }
  }

  /** Each buffer that is taken can be read by itself. */
  override take(headroom = 0): Uint8Array<ArrayBuffer> {
    this.shapes.clear();
    this.recent = [];
    this.lastString = '';
    return super.take(headroom);
  }

  number(value: number): void {
    if ((value & 0xfffffff) === value && !Object.is(value, -0)) {
      this.byte(tags.SMALL_INTEGER);
      this.count(value);
    } else {
      this.byte(tags.FLOAT);
      this.float(value);
    }
  }

  private object(value: object, depth: number): void {
    if (depth > tags.MAX_DEPTH) throw tags.tooDeep();
    if (Array.isArray(value)) {
      this.byte(tags.ARRAY);
      this.count(value.length);
      for (let i = 0; i < value.length; i++) this.value(value[i], depth + 1);
    } else if (tags.isPlainObject(value)) {
      this.fields(value as Record<string, unknown>, depth);
    } else {
      this.special(value, depth);
    }
  }

  private fields(value: Record<string, unknown>, depth: number): void {
    const shape = this.recent[depth];
    if (shape !== undefined && hasNames(value, shape.names)) {
      this.byte(tags.KNOWN_SHAPE);
      this.count(shape.id);
    } else {
      this.recent[depth] = this.shape(value);
    }
    for (const name in value) this.value(value[name], depth + 1);
  }

  private shape(value: object): Shape {
    const names: string[] = [];
    for (const name in value) names.push(name);
    const signature = JSON.stringify(names);
    let shape = this.shapes.get(signature);
    if (shape) {
      this.byte(tags.KNOWN_SHAPE);
      this.count(shape.id);
    } else {
      this.shapes.set(signature, (shape = { id: this.shapes.size, names }));
      this.byte(tags.NEW_SHAPE);
      this.count(names.length);
      for (const name of names) this.string(name);
    }
    return shape;
  }

  private special(value: object, depth: number): void {
    const prototype: unknown = Object.getPrototypeOf(value);
    if (prototype === Date.prototype) {
      this.byte(tags.DATE);
      this.float((value as Date).getTime());
    } else if (prototype === Map.prototype) {
      this.byte(tags.MAP);
      this.count((value as Map<unknown, unknown>).size);
      for (const [key, item] of value as Map<unknown, unknown>) {
        this.value(key, depth + 1);
        this.value(item, depth + 1);
      }
    } else if (prototype === Set.prototype) {
      this.byte(tags.SET);
      this.count((value as Set<unknown>).size);
      for (const item of value as Set<unknown>) this.value(item, depth + 1);
    } else if (prototype === null) {
      this.byte(tags.BARE_OBJECT);
      this.fields(value as Record<string, unknown>, depth);
    } else {
      const kind = tags.byteKindOf(value);
      if (kind < 0) throw tags.unstorable(value);
      this.byte(tags.BYTES);
      this.byte(kind);
      this.raw(tags.viewBytes(value));
    }
  }
}

function hasNames(value: object, names: readonly string[]): boolean {
  let index = 0;
  for (const name in value) if (names[index++] !== name) return false;
  return index === names.length;
}
