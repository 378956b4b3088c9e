import { ByteReader } from './byte-reader.js';
import { assigningFactory, literalFactory, type ObjectFactory } from './object-factory.js';
import * as tags from './tags.js';

interface Shape {
  readonly names: readonly string[];
  /** Made when the shape comes a second time. */
  factory: ObjectFactory | undefined;
}

/** Reads one buffer that an `Encoder` gave, from its start. */
export class Decoder extends ByteReader {
  private readonly shapes: Shape[] = [];
  private lastString = '';

  value(): unknown {
    const tag = this.byte();
    if (tag === tags.STRING) return (this.lastString = this.string());
    if (tag === tags.SAME_STRING) return this.lastString;
    if (tag === tags.SMALL_INTEGER) return this.count();
    if (tag === tags.FLOAT) return this.float();
    return this.other(tag);
  }

  /** Like `value`, but gives `likely` itself if it is that string, which saves making another. */
  valueLike(likely: unknown): unknown {
    return typeof likely === 'string' && this.skipAscii(tags.STRING, likely)
      ? (this.lastString = likely)
      : this.value();
  }

  /** A value that is known to be a number. */
  number(): number {
    return this.byte() === tags.FLOAT ? this.float() : this.count();
  }

  private other(tag: number): unknown {
    switch (tag) {
      case tags.KNOWN_SHAPE: {
        const shape = this.shapes[this.count()]!;
        return (shape.factory ??= literalFactory(shape.names))(this);
      }
      case tags.NEW_SHAPE: {
        const names = Array.from({ length: this.count() }, () => this.string());
        this.shapes.push({ names, factory: undefined });
        return assigningFactory(names)(this);
      }
      case tags.ARRAY:
        return this.list();
      case tags.UNDEFINED:
        return undefined;
      case tags.NULL:
        return null;
      case tags.FALSE:
        return false;
      case tags.TRUE:
        return true;
      case tags.BARE_OBJECT:
        return Object.setPrototypeOf(this.value(), null);
      case tags.DATE:
        return new Date(this.float());
      case tags.MAP: {
        const map = new Map<unknown, unknown>();
        for (let left = this.count(); left > 0; left--) map.set(this.value(), this.value());
        return map;
      }
      case tags.SET:
        return new Set(this.list());
      case tags.BIGINT:
        return BigInt(this.string());
      case tags.BYTES:
        return tags.fromBytes(this.byte(), this.raw());
      default:
        throw new Error(`Encoded data is damaged: no value starts with the byte ${tag}.`);
    }
  }

  private list(): unknown[] {
    const items: unknown[] = [];
    for (let left = this.count(); left > 0; left--) items.push(this.value());
    return items;
  }
}
