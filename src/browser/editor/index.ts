// The editor is a form that works by itself. Each part here improves on one piece of it.

import '@github/markdown-toolbar-element'
import { find } from './dom.ts'
import { ImageDialog } from './image-dialog.ts'
import { acceptImages } from './images.ts'
import { startPreview } from './preview.ts'
import { Recovery } from './recovery.ts'
import { saveInPlace } from './saving.ts'
import { addShortcuts } from './shortcuts.ts'
import { completeTerms } from './terms.ts'
import { switchViews } from './views.ts'
import { assistWriting } from './writing.ts'

const form = find<HTMLFormElement>('#editor')
const text = find<HTMLTextAreaElement>('#content')

document.documentElement.classList.add('js')
switchViews(form)
assistWriting(text)
acceptImages(text, new ImageDialog())
for (const input of form.querySelectorAll<HTMLInputElement>('input[data-terms]')) completeTerms(input)
saveInPlace(form, new Recovery(form))
startPreview(form, text)
addShortcuts(form, text)
